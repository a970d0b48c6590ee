class BooksController < ApplicationController
  def index
    @books = Book.order(:title).limit(120)
  end

  def show
    @book = Book.find(params[:id])
  end
end
