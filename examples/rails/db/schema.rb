ActiveRecord::Schema.define do
  create_table :authors do |t|
    t.string :name, null: false
  end

  create_table :books do |t|
    t.references :author, null: false
    t.string :title, null: false
    t.integer :year, null: false
  end

  create_table :loans do |t|
    t.references :book, null: false
    t.string :card, null: false
    t.integer :days_late, null: false
    t.integer :fine_cents, null: false
  end
end
