# Turns Markdown into HTML with kramdown: regexps, MatchData and strings that grow.
require "kramdown"

MANUAL = Array.new(60) { |n| <<~MARKDOWN }.join
  ### Step #{n}

  Turn the **large** dial, _slowly_, then type `go` or read [more](/steps/#{n} "details").

  * check the *left* side
  * check the right side
    1. twice

  > Warnings & notes &mdash; keep them

MARKDOWN

(30 * Float(ARGV.fetch(0, 1))).ceil.times { Kramdown::Document.new(MANUAL).to_html }
