require "minitest/autorun"
require_relative "../blog"

class SchemaTest < Minitest::Test
  def test_lists_label_names_in_order
    articles = BlogSchema.execute("{ articles { labelNames } }").dig("data", "articles")
    names = articles.first["labelNames"]

    assert_equal Database::LABELS_PER_ARTICLE, names.size
    assert_equal names.sort, names
  end

  def test_formats_the_day
    articles = BlogSchema.execute("{ articles { published } }").dig("data", "articles")

    assert_equal "1 January 2025", articles.first["published"]
  end
end
