require_relative "../test_helper"

class LibraryTest < ActionDispatch::IntegrationTest
  test "lists books with their authors" do
    get books_path
    assert_includes response.body, "The Amber Bridge I"
    assert_includes response.body, "Gale Hazel"
  end

  test "sums the fines" do
    get root_path
    assert_includes response.body, "$1,900.00 in fines"
  end

  test "exports every loan" do
    get loans_path
    assert_equal 2401, response.body.lines.size
  end
end
