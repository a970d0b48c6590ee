# frozen_string_literal: true

module Heapline
  # The fields of a saved profile by which a reader follows its lines to today's text.
  class Fingerprints
    UNKNOWN = -1

    # Installed gems do not change, and get none.
    def initialize(frames)
      @frames = frames.select { |frame| frame.version && !frame.file&.gem }.group_by(&:file)
      @versions = @frames.transform_values { |of_file| versions_of(of_file) }
    end

    def of_file(file)
      versions = @versions[file]
      return { lineHashes: versions.fetch(-1).line_hashes, versions: versions.map(&:line_hashes) } if versions

      frame = @frames[file]&.last
      frame ? { lineHashes: frame.version&.line_hashes, unsureFromLine: (1 if frame.unsure?) } : {}
    end

    # Only the lines of the latest version are known here. A reader follows the others from `ran`.
    def of_frame(frame)
      versions = @versions[frame.file]
      return {} unless versions

      index = versions.index { |version| version == frame.version } unless frame.unsure?
      ran = { version: index || UNKNOWN, line: frame.line, firstLine: frame.first_line }
      index == versions.size - 1 ? { ran: } : { ran:, line: 0, firstLine: 0 }
    end

    private

    # Oldest first. Nil unless the frames ran a known text, and some another.
    def versions_of(frames)
      unsure, sure = frames.partition(&:unsure?)
      known = sure.filter_map(&:version).uniq.sort_by(&:number)
      known if known.size > (unsure.empty? ? 1 : 0)
    end
  end
  private_constant :Fingerprints
end
