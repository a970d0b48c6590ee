# frozen_string_literal: true

module Heapline
  # Builds the line hashes and versions of a saved profile, with which a reader finds its lines in an edited file.
  class Fingerprints
    UNKNOWN = -1

    # Files of installed gems get no hashes, because they do not change.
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

    # A frame keeps its line only if it ran the file's latest version. Other frames get line 0, and a reader works out
    # their lines from `ran`.
    def of_frame(frame)
      versions = @versions[frame.file]
      return {} unless versions

      index = versions.index { |version| version == frame.version } unless frame.unsure?
      ran = { version: index || UNKNOWN, line: frame.line, firstLine: frame.first_line }
      index == versions.size - 1 ? { ran: } : { ran:, line: 0, firstLine: 0 }
    end

    private

    # The versions that the frames ran, oldest first. Nil if they all ran the same one, or if none is known.
    def versions_of(frames)
      unsure, sure = frames.partition(&:unsure?)
      known = sure.filter_map(&:version).uniq.sort_by(&:number)
      known if known.size > (unsure.empty? ? 1 : 0)
    end
  end
  private_constant :Fingerprints
end
