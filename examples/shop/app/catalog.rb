Product = Struct.new(:name, :cents, :tags, :added_at)

class Catalog
  TAGS = %w[garden kitchen office outdoor sale].freeze

  attr_reader :products

  def initialize(size)
    @products = Array.new(size) do |number|
      Product.new("Product #{number}", 199 + (number * 37), TAGS.rotate(number).first(3), Time.utc(2025, 1, 1) + number)
    end
  end

  def all_tags
    products.map(&:tags).flatten(1).uniq
  end
end
