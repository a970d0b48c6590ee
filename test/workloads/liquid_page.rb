# Parses and renders a Liquid page: many short strings and arrays.
require "liquid"

PAGE = <<~LIQUID.freeze
  {% for book in books %}
    <dt>{{ book.name | downcase | escape }}</dt>
    {% if book.pages > 150 %}<dd>{{ book.pages | divided_by: 2 | minus: 1 }}</dd>{% endif %}
    {% for topic in book.topics %}<dd>{{ topic | upcase | prepend: "#" }}</dd>{% endfor %}
  {% endfor %}
LIQUID
BOOKS = Array.new(100) { |n| { "name" => "Book & #{n}", "pages" => 100 + n, "topics" => %w[sea sky land] } }

(200 * Float(ARGV.fetch(0, 1))).ceil.times { Liquid::Template.parse(PAGE).render!("books" => BOOKS) }
