" The text of a counterexample, or of what Explore or Verify found.
if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'orfreport'

syntax match orfReportBad /^confirmed:/
syntax match orfReportGood /^refuted:/
syntax match orfReportNotable /^unknown:/
syntax match orfReportHeading /^\s*#\s\+line\s.*\|^\s*\%(The cycle\|Cost\):/
syntax match orfReportMargin /^\s\+\d\+\%( → \d\+\|\s\+\%(\S\+:\)\=\d\+\)\=\ze\s/
syntax match orfReportBuffer /[┌│└]\|\s\zs\[.*\]$/
syntax match orfReportNotable /← \S\+\%( \S\+\)*/
syntax match orfReportBad /← \%(stale read\|gets there first\)\|waits for ever/
syntax match orfReportCode /`[^`]*`/

highlight default link orfReportBad DiagnosticError
highlight default link orfReportGood DiagnosticOk
highlight default link orfReportNotable DiagnosticWarn
highlight default link orfReportHeading Title
highlight default link orfReportMargin LineNr
highlight default link orfReportBuffer DiagnosticWarn
highlight default link orfReportCode Identifier
