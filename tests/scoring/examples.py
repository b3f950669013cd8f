from vispsy.scoring.source import built_in


def built(name, **settings):
    return built_in(name).build(settings)


def texts(benchmark):
    return [note.text for note in benchmark.notes]
