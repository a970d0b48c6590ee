# frozen_string_literal: true

module Heapline
  # Turns the program's names, and figures, into text that is safe to join and to print.
  module Text
    class << self
      # Bytes that cannot be converted are read as Latin-1, which at least keeps different names apart.
      def utf8(text)
        converted = text.encoding == Encoding::BINARY ? relabel(text) : text.encode(Encoding::UTF_8)
        converted.valid_encoding? ? converted : latin1(text)
      rescue EncodingError
        latin1(text)
      end

      # The file system goes by a path's bytes, whatever encoding Ruby believes them to be in.
      def path(text) = relabel(text).valid_encoding? ? relabel(text) : utf8(text)

      # Escapes control characters, so that a name cannot move the cursor or forge a line of output.
      def printable(text) = text.gsub(/[[:cntrl:]]/) { |char| char.dump[1..-2].to_s }

      def count(number) = number.to_s.gsub(/(?<=\d)(?=(\d{3})+\z)/, ",")

      # Writes to $stderr directly, because Kernel#warn is silent under -W0.
      def complain(message)
        $stderr.write("heapline: #{message}\n")
      rescue IOError, SystemCallError
        nil
      end

      private

      def relabel(text) = text.dup.force_encoding(Encoding::UTF_8)

      def latin1(text) = text.encode(Encoding::UTF_8, Encoding::ISO_8859_1)
    end
  end
  private_constant :Text
end
