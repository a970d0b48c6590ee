// Generates a Rails app with the shape of a large real one, such as Redmine: deep stacks, many own call sites that each
// root a copy of Rails' stacks, and two thousand tests that each render a page. It starts from examples/rails.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { copyRailsExample } from '../support/rails-example';

const AREAS = 50;
const TESTS_PER_AREA = 40;
/** Of each area's pages, and of the layout's menu. */
const [COLUMNS, PANELS, MENU_ITEMS] = [36, 20, 40];
/** Lines that run as each model loads. They stand for an app's many gems too. */
const [MACROS, CONSTANTS] = [60, 600];

const each = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');

/** Ways in which a helper goes into Rails for one record. */
const CELLS = [
  'link_to(record.title, record, class: "title")',
  'number_to_currency(record.amount)',
  'time_tag(record.created_at, l(record.created_at, format: :short))',
  'simple_format(h(truncate(record.body, length: 60)), {}, sanitize: false)',
  'link_to(record.author.name, authors_path(letter: record.author.name[0]))',
  'tag.span(t("states.#{record.state}", default: record.state.humanize), data: { state: record.state })',
  'distance_of_time_in_words(record.created_at, record.created_at + record.amount.days)',
  'select_tag("state", options_for_select(%w[open closed], record.state), id: nil)',
];

/** Ways in which a model goes into Active Record. */
const QUERIES = [
  'where(state: "open").order(:title).limit(3).pluck(:title)',
  'joins(:author).where(authors: { id: 1..5 }).group(:state).count.keys',
  'includes(:author).order(amount: :desc).first(2).map(&:title)',
  'where("amount > ?", 10).or(where(state: "closed")).distinct.pluck(:state)',
  'eager_load(:author).limit(2).map(&:title)',
];

const MACRO_KINDS = [
  (n: number) => `scope :above_${n}, -> { where(amount: ${n}..) }`,
  (n: number) => `validates :body, length: { maximum: ${1000 + n} }`,
  (n: number) => `delegate :name, to: :author, prefix: :author_${n}`,
  (n: number) => `belongs_to :editor_${n}, class_name: "Author", foreign_key: :author_id, optional: true`,
];

const panelsOf = (owner: string) => each(PANELS, (n) => `<%= panel("Panel ${n}") { ${owner}.summary_${n} } %>`);

function areaFiles(area: number): Record<string, string> {
  const [name, Name] = [`part${area}`, `Part${area}`];
  const requests = [
    'get :index',
    'get :show, params: { id: 1 }',
    'get :edit, params: { id: 2 }',
    'get :index, format: :json',
    `post :create, params: { ${name}: { title: "New", body: "Text", amount: 3, author_id: 1 } }`,
  ];
  return {
    [`app/models/${name}.rb`]: `class ${Name} < ApplicationRecord
  belongs_to :author
  validates :title, presence: true, length: { maximum: 80 }
${each(MACROS, (n) => `  ${MACRO_KINDS[n % MACRO_KINDS.length](n)}`)}
${each(CONSTANTS, (n) => `  LABEL_${n} = "Label ${n}"`)}
${each(PANELS, (n) => `  def self.summary_${n} = ${QUERIES[(area + n) % QUERIES.length]}`)}
end`,
    [`app/helpers/${name}s_helper.rb`]: `module ${Name}sHelper
${each(COLUMNS, (n) => `  def ${name}_cell_${n}(record) = cell { ${CELLS[(area + n) % CELLS.length]} }`)}
end`,
    [`app/controllers/${name}s_controller.rb`]: `class ${Name}sController < ApplicationController
  before_action(only: %i[show edit]) { @record = ${Name}.find(params[:id]) }

  def index
    @records = ${Name}.includes(:author).order(:id).limit(params.fetch(:per_page, 20)).to_a
    respond_to do |format|
      format.html
      format.json { render json: @records.as_json(include: :author) }
    end
  end

  def create = redirect_to(${Name}.create!(params.require(:${name}).permit(:title, :body, :amount, :author_id)))
end`,
    [`app/views/${name}s/index.html.erb`]: `<table><%= render partial: "row", collection: @records, as: :record %></table>
${panelsOf(Name)}`,
    [`app/views/${name}s/_row.html.erb`]: each(COLUMNS, (n) => `<%= ${name}_cell_${n}(record) %>`),
    [`app/views/${name}s/show.html.erb`]: `<%= render "row", record: @record %>\n${panelsOf(Name)}`,
    [`app/views/${name}s/edit.html.erb`]: `<%= form_with model: @record do |form| %>
${each(COLUMNS, (n) => `<%= cell { form.label(:title) + form.${['text_field(:title)', 'text_area(:body)', 'number_field(:amount)'][n % 3]} } %>`)}
<% end %>`,
    [`test/controllers/${name}s_controller_test.rb`]: `require "test_helper"

class ${Name}sControllerTest < ActionController::TestCase
${each(
  TESTS_PER_AREA,
  (n) => `  test "case ${n}" do
    ${Name}.find(3).update!(amount: ${n})
    ${requests[n % requests.length]}
    assert_operator response.status, :<, 400
    assert_select "nav a", ${MENU_ITEMS} if response.ok? && response.media_type == "text/html"
  end`,
)}
end`,
  };
}

const SHARED_FILES = {
  'config/routes.rb': `Rails.application.routes.draw do
  resources :authors, only: :index
${each(AREAS, (area) => `  resources :part${area}s`)}
end`,
  'config/environments/development.rb': 'Rails.application.config.eager_load = true',
  'config/environments/test.rb': 'Rails.application.config.action_controller.allow_forgery_protection = false',
  'config/initializers/quiet.rb': 'Rails.logger.level = :warn',
  'app/helpers/application_helper.rb': `module ApplicationHelper
  def cell(&content) = tag.td(capture(&content), class: "cell")
  def panel(title) = render("layouts/panel", title:, items: yield)
end`,
  'app/views/layouts/_panel.html.erb': '<h3><%= title %></h3>\n<%= safe_join(items.map { |item| tag.li(item) }) %>',
  'app/views/layouts/application.html.erb': `<nav>
${each(MENU_ITEMS, (n) => `<%= link_to t("menu.part${n}", default: "Part ${n}"), { controller: "part${n}s", action: "index" } %>`)}
</nav>
<%= yield %>`,
  'db/schema.rb': `ActiveRecord::Schema.define do
  create_table(:books)
  create_table(:authors) { |table| table.string :name }
  ${AREAS}.times do |area|
    create_table("part#{area}s") do |table|
      table.string :title, :body
      table.string :state, default: "open"
      table.integer :amount, :author_id
      table.timestamps
    end
  end
end`,
  'db/seeds.rb': `Author.insert_all(Array.new(20) { |n| { id: n + 1, name: "Author #{n}" } })
rows = Array.new(100) { |n| { id: n + 1, title: "Title #{n}", body: "Some words. " * 20, amount: n, author_id: (n % 20) + 1 } }
${AREAS}.times { |area| Object.const_get("Part#{area}").insert_all(rows) }`,
  'test/test_helper.rb': `ENV["RAILS_ENV"] ||= "test"
require_relative "../config/environment"
require "rails/test_help"

# PARALLEL_WORKERS overrides this. Each worker starts with an empty database.
ActiveSupport::TestCase.parallelize(workers: 1)
ActiveSupport::TestCase.parallelize_setup { load Rails.root.join("db/seeds.rb") if Author.none? }`,
  'script/traffic.rb': `require_relative "../config/environment"
browser = Rack::MockRequest.new(Rails.application)
pages = Array.new(10) { |area| "/part#{area}s#{["?per_page=100", "/1", ".json?per_page=100", "?per_page=50"][area % 4]}" }
Integer(ARGV.fetch(0)).times do
  pages.each { |page| browser.get(page, "HTTP_HOST" => "localhost").ok? or abort "#{page} failed" }
end`,
};

/** `script/traffic.rb ROUNDS` requests ten pages in each round, and `bin/rails test` runs the tests. */
export function generateLargeApp(folder: string): string {
  copyRailsExample(folder);
  rmSync(path.join(folder, 'test'), { recursive: true });
  for (const files of [SHARED_FILES, ...Array.from({ length: AREAS }, (_, area) => areaFiles(area))]) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      writeFileSync(path.join(folder, name), `${text}\n`);
    }
  }
  return folder;
}
