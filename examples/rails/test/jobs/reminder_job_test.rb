require_relative "../test_helper"

class ReminderJobTest < ActiveJob::TestCase
  test "names the late book" do
    assert_equal "C-0001: The Silent Harbour II is late, day 1", ReminderJob.perform_now.first
  end
end
