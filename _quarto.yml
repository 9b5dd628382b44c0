# `quarto render` writes the documents to output/. See docs/reports.md.
project:
  type: default
  # Do not list your own files, such as slides: they would get the report's looks.
  render:
    - report/progress-summary.qmd
    - report/technical-annex.qmd
    - report/reproducibility.qmd
  # Quarto's working copy. The post-render step checks it and publishes it to output/.
  output-dir: _rendered
  pre-render: report/support/hook.py before
  post-render: report/support/hook.py after

quarto-required: ">=1.7"
lang: en-GB
number-sections: true
execute:
  echo: false
  daemon: false
filters:
  - at: pre-ast
    path: report/support/filter.lua

format:
  html:
    template: report/support/template.html
    theme: none
    minimal: true
    embed-resources: true
    html-math-method: mathml
    section-divs: false
  typst:
    template: report/support/template.typ
    keep-typ: true
  docx: default
