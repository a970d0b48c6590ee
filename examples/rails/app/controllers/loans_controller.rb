class LoansController < ApplicationController
  def index
    csv = "card,book,days late\n"
    Loan.all.each do |loan|
      csv += "#{loan.card},#{loan.book_id},#{loan.days_late}\n"
    end
    render plain: csv, content_type: "text/csv"
  end
end
