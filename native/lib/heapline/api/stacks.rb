# frozen_string_literal: true

module Heapline
  # A line of a method. A C method has no file.
  class Frame
    # The flags of ext/heapline/stacks/frames.h.
    IS_HANDLER = 4
    IS_UNSURE = 8
    HAS_ADDED_LINE = 16

    # `version` is the text of the file that the frame ran, unless it is `unsure?`.
    attr_reader :file, :line, :first_line, :label, :version

    def initialize(fields, files)
      path, cwd, is_eval, line, first_line, owner, is_singleton, label, @flags, source = fields
      @file = files.resolve(path, cwd, is_eval) if path
      @version = files.version(source) if source
      @line = path && line ? line_within_file(line - added_lines) : 0
      @first_line = [first_line - added_lines, 0].max
      @label = Text.utf8(label)
      if path && @label.match?(TEMPLATE_METHOD)
        @label = Text.path(path).split("/").last(2).join("/")
      elsif owner
        @label = "#{Text.utf8(owner)}#{is_singleton ? "." : "#"}#{@label}"
      end
    end

    def handler? = @flags.anybits?(IS_HANDLER)

    def unsure? = @flags.anybits?(IS_UNSURE)

    def rank = file&.rank || SourceFile::UNCHARGED

    def api? = file ? file.api? : label.end_with?("call_recorded_block")

    def file_name = file&.name || "(no file)"

    def location = @location ||= "#{file_name}:#{line}"

    def short_location = "#{file&.short_name || file_name}:#{line}"

    # Template engines put their preamble on line 0 or below, and the code that finishes the output past the end.
    def line_within_file(line)
      last = version&.last_line if file&.template? && !unsure?
      [[line, last || line].min, 1].max
    end

    def added_lines = @flags.anybits?(HAS_ADDED_LINE) ? 1 : 0
    private :line_within_file, :added_lines

    # Stands for a stack without a line.
    NOWHERE = new([nil, nil, false, nil, 0, nil, false, "(unknown)", 0, nil], SourceFiles.new)
  end

  # Call stacks copied out of the tracker: a prefix tree in which a stack is the number of its innermost node.
  class Stacks
    attr_reader :root

    def initialize(stacks)
      @parents, @frame_numbers, fields = Native.read_stacks(stacks)
      files = SourceFiles.new
      @root = files.root
      @frames = fields.transform_values { |frame| Frame.new(frame, files) }
      @charged = {}
    end

    # Parents come before their children.
    def nodes = @parents.keys.sort

    # The caller of a node. A rescue or ensure clause replaces its method's frame, whose line is not running meanwhile.
    def parent(node)
      above = @parents[node]
      above && frame(node).handler? ? parent(above) : above
    end

    def frame(node) = node ? @frames.fetch(@frame_numbers.fetch(node)) : Frame::NOWHERE

    # The frame that a stack is charged to: the innermost in the project's code for :own, or in any source file for
    # :self.
    def charged_frame(stack, charge) = frame(charged_node(stack, charge))

    # The charged line and its callers. If that line is in the project's code, only callers there are listed, because a
    # framework's frames are the same on every path.
    def call_path(stack, depth)
      node = charged_node(stack, :own)
      path = [frame(node)]
      least = [frame(node).rank, SourceFile::SOURCE].max
      while node && path.size < depth
        node = parent(node) #: untyped
        outer = frame(node)
        path << outer if outer.rank >= least && outer.location != path.fetch(-1).location
      end
      path
    end

    private

    def charged_node(stack, charge)
      (@charged[charge] ||= charge_nodes(charge == :own ? SourceFile::OWN : SourceFile::SOURCE))[stack] if stack
    end

    def charge_nodes(highest)
      charged = {} #: Hash[Integer?, Integer?]
      nodes.each do |node|
        above = charged[parent(node)]
        rank = frame(node).rank
        charged[node] = rank.positive? && rank >= [frame(above).rank, highest].min ? node : above
      end
      charged
    end
  end
  private_constant :Frame, :Stacks
end
