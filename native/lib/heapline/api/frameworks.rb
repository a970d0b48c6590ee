# frozen_string_literal: true

# Generated from server/model/frameworks/ by `npm run generate`. Make changes there.
module Heapline
  # The method into which Rails compiles a template.
  TEMPLATE_METHOD = /\A_\w+?_+\d{6,}_\d+\z/
  private_constant :TEMPLATE_METHOD
end
