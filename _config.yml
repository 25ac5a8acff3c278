title: "epiaudit: published epidemic models, checked"
author: the epiaudit contributors
copyright: ""

# Without these and include_patterns below, Sphinx takes every .py file it can find for a notebook.
only_build_toc_files: true
exclude_patterns: [".*", benchmarks, data, lib, tests, tools, README.md]

execute:
  execute_notebooks: "off" # tools.extension executes them, several at a time, and hands over the results

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx_exercise]
  local_extensions:
    tools.extension: .
  recursive_update: true
  config:
    include_patterns: ["book/**"]
    language: en
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_favicon: book/_static/icon.svg
    html_show_copyright: false
    html_context: { default_mode: auto } # left empty, it is a console error
    html_theme_options:
      navbar_persistent: [] # else the search bar appears twice
    mathjax3_config:
      tex:
        packages: { "[-]": [noundefined] } # an unknown macro is then an error, which the browser tests find
    myst_heading_anchors: 3
    nb_custom_formats:
      .py: [nbformat.reads, { as_version: 4 }]
    nb_merge_streams: true
    nb_render_markdown_format: myst
