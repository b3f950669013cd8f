from vispsy._shared.parallel import workers
from vispsy.models.contract.entrant import load_entrants
from vispsy.scoring.data_sets.data_set import built_in
from vispsy.scoring.data_sets.lookup import load_benchmarks
from vispsy.scoring.predictions.predictor import Predictor


def built(name, **settings):
    return built_in(name).build(settings)


def run_benchmarks(folders):
    return load_benchmarks([str(each) for each in folders])


def texts(benchmark):
    return [note.text for note in benchmark.notes]


def predict_all(benchmark, models, jobs=1):
    """Each model's readout for every condition, by its label."""
    entrants = load_entrants(models)
    with workers(jobs, None) as pool:
        readouts = Predictor([benchmark], None, pool)(entrants, required=entrants)
    return {each.label: row for each, row in zip(entrants, readouts, strict=True)}
