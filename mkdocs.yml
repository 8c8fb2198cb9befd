site_name: slotwise
site_description: Plan, size and track an outpatient clinic's capacity
# So that the built manual opens from a folder, and loads nothing from the internet.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "*.py"
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }
nav:
  - index.md
  - Tutorials:
      - tutorial.md
      - planning-round.md
      - study-tutorial.md
  - Hospital guides:
      - page.md
      - exports.md
      - published.md
      - answer.md
      - actions.md
      - planning.md
      - tracking.md
      - many-lists.md
      - follow-ups.md
      - timetables.md
      - booking.md
      - fitting.md
  - Research guides:
      - experiments.md
      - reproduction.md
  - Reference:
      - glossary.md
      - reference/options.md
      - reference/api.md
      - reference/outputs.md
      - reference/inputs.md
      - reference/reading.md
      - reference/vocabulary.md
      - reference/layouts.md
      - reference/equations.md
      - reference/model.md
      - reference/rules.md
      - reference/method.md
      - reference/config.md
      - performance.md
      - reference/systems.md
      - reference/development.md
