class Article < ActiveRecord::Base
  has_many :labels
end

class Label < ActiveRecord::Base
  belongs_to :article
end
