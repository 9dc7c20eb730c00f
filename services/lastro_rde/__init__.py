"""ROF, IED and Portfólio registrations, and what is left of them."""
