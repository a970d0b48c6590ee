# Visits each page and runs the job, in this process, and prints a checksum of each result.
# usage: ruby script/traffic.rb [ROUNDS]
require_relative "../config/environment"
require "zlib"

browser = Rack::MockRequest.new(Rails.application)
results = {}

Integer(ARGV.fetch(0, 10)).times do
  %w[/ /books /books/7 /authors /loans].each do |path|
    response = browser.get(path, "HTTP_HOST" => "localhost")
    abort "#{path} answered #{response.status}" unless response.ok?
    results[path] = response.body
  end
  results["ReminderJob"] = ReminderJob.perform_now.join("\n")
end

results.each { |name, text| puts "#{name} #{text.bytesize} bytes, checksum #{Zlib.crc32(text)}" }
