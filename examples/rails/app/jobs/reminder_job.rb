class ReminderJob < ApplicationJob
  def perform
    Loan.late.order(:id).limit(200).map do |loan|
      "#{loan.card}: #{loan.book.title} is late, day #{loan.days_late}"
    end
  end
end
