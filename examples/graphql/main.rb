# Answers one list query several times, as a server would.
require_relative "blog"

QUERY = "{ articles { title labelNames published } }".freeze

articles = nil
8.times { articles = BlogSchema.execute(QUERY).dig("data", "articles") }
puts "#{articles.size} articles, #{articles.sum { |article| article["labelNames"].size }} labels"
