class Loan < ApplicationRecord
  belongs_to :book

  scope :late, -> { where(days_late: 1..) }
end
