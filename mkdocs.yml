# scripts/manual builds this. The pages are written to read well on GitHub too.
site_name: kerrnit
site_dir: output/manual
use_directory_urls: false # so that the site opens from a disk
strict: true
hooks: [scripts/mkdocs_hooks.py]
exclude_docs: requirements.txt
not_in_nav: source/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.follow]
extra_css: [theme/manual.css]
plugins:
  - search

markdown_extensions:
  - attr_list
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start:
      - Overview: index.md
      - install.md
      - tutorial.md
      - choosing.md
      - few.md
  - Use it:
      - physics.md
      - inspirals.md
      - waveforms.md
      - lisa.md
      - likelihood.md
      - python.md
      - command-line.md
      - warnings.md
  - Look it up:
      - Changelog: source/CHANGELOG.md
      - input.md
      - c-library.md
      - few-trajectory.md
      - cluster.md
      - formats.md
      - reference/python.md
      - reference/c.md
      - reference/commands.md
  - The default model:
      - averaging.md
      - invariant.md
      - secondary-spin.md
      - survey.md
      - amplitudes.md
      - teukolsky.md
      - methods.md
  - The paper's model:
      - paper.md
      - forces.md
      - tables.md
      - models.md
      - self-force.md
  - Evidence:
      - checks.md
      - studies.md
      - performance.md
      - development.md
