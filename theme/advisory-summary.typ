#import "/_typeset/input/theme/sheets.typ": *
#show: sheets.with($report-front$)

$body$
