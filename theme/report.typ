#import "/_typeset/input/theme/style.typ": *
#show: report.with($report-front$)

$body$
