class ArticleType < GraphQL::Schema::Object
  field :title, String, null: false
  field :label_names, [String], null: false
  field :published, String, null: false

  def label_names
    object.labels.order(:name).map(&:name)
  end

  def published
    object.published_on.strftime("%-d %B %Y")
  end
end

class QueryType < GraphQL::Schema::Object
  field :articles, [ArticleType], null: false

  def articles
    Article.order(:id).to_a
  end
end

class BlogSchema < GraphQL::Schema
  query QueryType
end
