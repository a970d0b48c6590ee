# A small shop that renders its catalog 200 times. It needs no gems.
require_relative "app/catalog"
require_relative "app/storefront"

storefront = Storefront.new(Catalog.new(300))
pages = Array.new(200) { |visit| storefront.page_for("visitor-#{visit}").bytesize }
puts "Rendered #{pages.size} pages, #{pages.sum} bytes in all."
