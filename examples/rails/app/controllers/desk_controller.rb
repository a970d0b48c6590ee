class DeskController < ApplicationController
  def show
    @titles = Book.all.length
    @fines = Loan.late.sum(&:fine_cents)
    @anyone_late = Loan.late.present?
    @newest = Book.order(year: :desc, id: :asc).limit(200).map(&:title)
  end
end
