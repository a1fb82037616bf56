# `mkdocs build` writes the manual to site/. It makes no network request, and also works when opened from disk.
site_name: polytrain
site_description: Compressor trains on real gas
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  custom_dir: doctools/theme
  font: false
  icon:
    logo: material/chart-bell-curve-cumulative
  palette:
    primary: blue grey
    accent: blue
  features: [navigation.tabs, navigation.footer, search.highlight]
extra_css: [site.css]
extra:
  polyfills: [assets/no-iframe-worker.js]
hooks: [doctools/site_hooks.py]
plugins:
  - search:
      separator: '[\s\-.,:/()\[\]"`=]+'
  - offline
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Tutorials:
      - Start here: index.md
      - tutorials/rate-a-machine.md
      - tutorials/choose-staging.md
      - tutorials/simulate-a-plant.md
  - How-to guides:
      - Simulate:
          - simulate-a-train.md
          - plants.md
          - sweeps.md
          - weather.md
          - settle-out.md
          - oxygen.md
          - transients.md
      - Rate:
          - datasheet.md
          - rate-a-machine.md
          - operating-cases.md
          - capacity.md
          - rerate.md
      - Size:
          - choose-staging.md
          - choose-coolers.md
      - Measure:
          - evaluate-tests.md
          - monitor.md
          - indicator-diagrams.md
      - Read the results:
          - reports.md
          - guards.md
          - app.md
      - Program:
          - python.md
          - export.md
          - embedding.md
          - writing-a-unit.md
  - Models:
      - Fluids:
          - models/properties.md
          - models/liquids.md
      - Compressors:
          - models/datasheet.md
          - models/generic-stage.md
          - models/mapped.md
          - models/centrifugal.md
          - models/centrifugal-losses.md
          - models/axial.md
          - models/reciprocating.md
      - Other equipment:
          - models/seals-and-shafts.md
          - models/rotor.md
          - models/coolers.md
          - models/bundles.md
          - models/expanders-and-drivers.md
      - Studies:
          - models/design.md
          - models/evaluation.md
          - models/transients.md
      - validation.md
  - Reference:
      - glossary.md
      - commands.md
      - case-files.md
      - tables.md
      - reference.md
      - notices.md
      - Python:
          - api/trains.md
          - api/units.md
          - api/studies.md
          - api/plots.md
          - api/custom.md
      - The project:
          - benchmarks.md
          - platforms.md
          - upgrading.md
          - architecture.md
          - writing-the-manual.md
