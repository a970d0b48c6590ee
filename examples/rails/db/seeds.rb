names = %w[Ada Bram Cleo Dov Edda Finn Gale Hugo].product(%w[Alder Birch Cedar Elm Fir Hazel Larch Maple Oak Pine])
titles = %w[Silent Last Northern Paper Winter Hidden Salt Glass Long Amber]
         .product(%w[Harbour Orchard Letter Bridge Garden Tide Road Lantern], %w[I II III IV V])

Author.insert_all(names.map { |name| { name: name.join(" ") } })
Book.insert_all(titles.each_with_index.map do |title, n|
  { title: "The #{title.join(" ")}", author_id: (n * 7 % names.size) + 1, year: 1950 + (n % 75) }
end)
Loan.insert_all(Array.new(2400) do |n|
  days_late = n % 3 == 1 ? n % 20 : 0
  { book_id: (n % titles.size) + 1, card: format("C-%04d", n % 600), days_late:, fine_cents: days_late * 25 }
end)
