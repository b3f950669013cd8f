site_name: vispsy
site_description: Stimuli, experiments and model scoring for vision science
site_dir: site
strict: true
# So that the built pages also open straight from the disk.
use_directory_urls: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  *.py
  __pycache__/

hooks:
  - docs/site_hooks.py

watch:
  - README.md

theme:
  name: material
  font: false
  icon:
    logo: material/eye-outline
  palette:
    primary: blue grey
    accent: blue
  features:
    - content.code.copy
    - navigation.footer
    - navigation.top
    - toc.follow

extra_css:
  - site.css

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that GitHub makes, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify
        kwds: { case: lower }

nav:
  - Home: index.md
  - Install: install.md
  - Tutorials:
      - tutorials/photometer.md
      - tutorials/my-data.md
      - tutorials/my-model.md
  - Stimuli:
      - Gallery: gallery.md
      - Drawing and exporting: stimuli.md
      - Image files: images.md
      - Colour: colour.md
  - Experiments:
      - Calibration: calibration.md
      - Running observers: lab.md
      - Protocols: protocols.md
      - Methods: methods.md
      - Run folders: runs.md
  - Scoring and fitting:
      - Your own data: data.md
      - Scoring: scoring.md
      - Benchmarks: benchmarks.md
      - Statistics: statistics.md
      - Fitting: fitting.md
      - From Python: python.md
  - Models:
      - Running a model: predict.md
      - Your own model: own-model.md
      - Brightness models: brightness-models.md
      - Neural fields: neural-fields.md
      - unified-brightness: unified-brightness.md
      - Contrast models: contrast-models.md
      - Normalization: normalization.md
      - INRF networks: networks.md
      - Where models hold: ranges.md
  - Results:
      - Leaderboard: leaderboard.md
      - Replication: replication.md
      - Speed: speed.md
  - Reference:
      - Overview: reference.md
      - reference/commands.md
      - reference/python.md
      - reference/generators.md
      - reference/models.md
      - reference/benchmarks.md
  - Glossary: glossary.md
  - Changing vispsy:
      - Architecture: architecture.md
      - Development: development.md
