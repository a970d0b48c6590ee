# Nothing but allocation: the worst case for any tracker.
Reading = Struct.new(:source, :details)

(1_000_000 * Float(ARGV.fetch(0, 1))).ceil.times do |index|
  sensor = "sensor #{index}"
  Reading.new([sensor, index], { at: index })
end
