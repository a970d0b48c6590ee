# frozen_string_literal: true

module Heapline
  # A line of a method. A C method has no file.
  class Frame
    attr_reader :file, :line, :first_line, :label

    def initialize(fields, files)
      path, cwd, is_eval, line, first_line, owner, is_singleton, label = fields
      @file = files.resolve(path, cwd, is_eval) if path
      # Template engines put their preamble on line 0 or below.
      @line = path && line ? [line, 1].max : 0
      @first_line = [first_line, 0].max
      @label = Text.utf8(label)
      @label = "#{Text.utf8(owner)}#{is_singleton ? "." : "#"}#{@label}" if owner
    end

    def rank = file&.rank || SourceFile::UNCHARGED

    def api? = file ? file.api? : label.end_with?("call_recorded_block")

    def file_name = file&.name || "(no file)"

    def location = @location ||= "#{file_name}:#{line}"

    def short_location = "#{file&.short_name || file_name}:#{line}"

    # Stands for a stack without a line.
    NOWHERE = new([nil, nil, false, nil, 0, nil, false, "(unknown)"], SourceFiles.new)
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

    def parent(node) = @parents[node]

    def frame(node) = node ? @frames.fetch(@frame_numbers.fetch(node)) : Frame::NOWHERE

    # The frame that takes the charge: the innermost of own code for :own, of any real file for :self.
    def charged_frame(stack, charge) = frame(charged_node(stack, charge))

    # The charged line and its callers: those in own code if it is, since a framework's are the same on every path.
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
