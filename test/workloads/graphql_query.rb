# A GraphQL list query over ActiveRecord: deep stacks and many classes.
require "logger"
require "active_record"
require "graphql"
require "json"

ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
ActiveRecord::Base.connection.then do |database|
  database.execute("CREATE TABLE albums (id INTEGER PRIMARY KEY, title TEXT, released_at DATETIME)")
  database.execute("CREATE TABLE tracks (id INTEGER PRIMARY KEY, album_id INTEGER, title TEXT)")
  database.execute("CREATE INDEX tracks_by_album ON tracks (album_id)")
end

class Track < ActiveRecord::Base; end

class Album < ActiveRecord::Base
  has_many :tracks
end

Album.insert_all(Array.new(200) { |n| { title: "album #{n}", released_at: Time.utc(2001, 2, 3) + n } })
Track.insert_all(Array.new(4000) { |n| { album_id: (n / 20) + 1, title: "track #{n % 20}" } })

class AlbumType < GraphQL::Schema::Object
  field :title, String
  field :track_titles, [String]
  field :release_date, String

  def track_titles = object.tracks.order(:title).map(&:title)
  def release_date = object.released_at.strftime("%d %B %Y, %H:%M")
end

class CatalogType < GraphQL::Schema::Object
  field :albums, [AlbumType]

  def albums = Album.all.to_a
end

class Catalog < GraphQL::Schema
  query CatalogType
end

(10 * Float(ARGV.fetch(0, 1))).ceil.times do
  JSON.generate(Catalog.execute("{ albums { title trackTitles releaseDate } }").to_h)
end
