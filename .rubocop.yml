AllCops:
  TargetRubyVersion: 3.1
  NewCops: disable
  SuggestExtensions: false
  Exclude:
    - 'node_modules/**/*'
    - 'dist/**/*'
    - 'tmp/**/*'
    # Saved profiles hold a hash of each of its lines.
    - 'test/fixtures/profiles/released/main.rb'

Layout/LineLength:
  Max: 120

Style/StringLiterals:
  EnforcedStyle: double_quotes

Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes

# Steep's type annotations start with `#:`.
Layout/LeadingCommentSpace:
  AllowRBSInlineAnnotation: true

# It cannot read a list that excludes single releases.
Gemspec/RequiredRubyVersion:
  Enabled: false

Style/Documentation:
  AllowedConstants: [Heapline]
  Include:
    - 'native/**/*'

# The programs under examples/ and test/ are there to allocate.
Style/FrozenStringLiteralComment:
  Include:
    - 'native/**/*'

Metrics:
  Exclude:
    - 'test/**/*'
    - 'examples/**/*'

Metrics/MethodLength:
  Max: 20

Metrics/AbcSize:
  Max: 25

Metrics/CyclomaticComplexity:
  Max: 10

Metrics/PerceivedComplexity:
  Max: 10

Metrics/ParameterLists:
  CountKeywordArgs: false
