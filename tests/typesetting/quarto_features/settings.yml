title: The *reef* review
author:
  - First Author
  - {name: Second Author, affiliation: A science center}
lang: es
bibliography: more.bib
csl: numbers.csl
css: agency.css
filters: [agency]
region: the South Atlantic
internal: false
