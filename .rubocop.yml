AllCops:
  TargetRubyVersion: 3.1
  NewCops: disable
  SuggestExtensions: false
  Exclude:
    - 'node_modules/**/*'
    - 'dist/**/*'
    - 'tmp/**/*'

Layout/LineLength:
  Max: 120

Style/StringLiterals:
  EnforcedStyle: double_quotes

Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes

Style/Documentation:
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
