site_name: casesquared
site_description: Case-case studies, from a file to a manuscript
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false  # the site loads nothing from the network

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true  # the keywords' help is made from the plan on import
            docstring_style: numpy
            show_root_heading: true
            show_source: false
            show_bases: false
            inherited_members: true
            filters: ["!^_"]

markdown_extensions:
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

extra_css: [site.css]

nav:
  - index.md
  - Do a study: [tutorial.md, design.md, sensitivity.md, reports.md]
  - Guides: [app.md, r.md, outbreak.md, test-negative.md, types.md, power.md, examples.md]
  - Reference: [glossary.md, input.md, command.md, python.md, api.md, json.md, upgrading.md]
  - Method: [method.md, solvers.md, validation.md, performance.md, contributing.md]
