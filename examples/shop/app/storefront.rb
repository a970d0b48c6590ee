class Storefront
  def initialize(catalog)
    @catalog = catalog
    @last_pages = {}
  end

  def page_for(visitor)
    html = "<h1>#{@catalog.all_tags.join(", ")}</h1>\n"
    @catalog.products.each do |product|
      html += row(product)
    end
    @last_pages[visitor] = html
  end

  private

  def row(product)
    price = format("$%.2f", product.cents / 100.0)
    tags = product.tags.map(&:upcase).join(" ")
    since = product.added_at.strftime("%B %Y")
    "<li>#{product.name}: #{price} (#{tags}) since #{since}</li>\n"
  end
end
