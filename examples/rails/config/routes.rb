Rails.application.routes.draw do
  root "desk#show"
  resources :books, only: %i[index show]
  resources :authors, only: :index
  resources :loans, only: :index
end
