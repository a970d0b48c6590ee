# An in-memory blog: every article has the same number of labels, and a few articles share each day.
module Database
  ARTICLES = 120
  LABELS_PER_ARTICLE = 25

  def self.create
    ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
    connection = ActiveRecord::Base.lease_connection
    connection.create_table(:articles) do |table|
      table.string :title
      table.date :published_on
    end
    connection.create_table(:labels) do |table|
      table.references :article
      table.string :name
    end
    seed(connection)
  end

  # SQLite makes the rows, which keeps the set-up out of the hotspots.
  def self.seed(connection)
    connection.execute(<<~SQL)
      WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < #{ARTICLES})
      INSERT INTO articles (title, published_on)
      SELECT 'Article ' || n, date('2025-01-01', '+' || (n / 10) || ' days') FROM numbers
    SQL
    connection.execute(<<~SQL)
      INSERT INTO labels (article_id, name)
      SELECT articles.id, 'topic-' || topics.id FROM articles, articles AS topics
      WHERE topics.id <= #{LABELS_PER_ARTICLE}
    SQL
  end
end
