# Made-up data: the towns, the clinics and every figure are invented.
# Which of 12 outpatient clinics should serve a region's 54 towns?
#
# All figures are for one year. Costs are in pounds and emissions in tonnes of CO2.
#   sites.csv      fixed_cost      staff and rent
#                  fixed_emission  heating and light: the cheap old buildings burn oil
#                  site_emission   per visit
#   customers.csv  demand          visits
model: carbon-cap
detour_factor: 1.3       # roads are this much longer than the straight line
cost_per_km: 0.40        # travel refunded per visit and km to the clinic, there and back
emission_per_km: 0.0003  # a car at 150 g a km, there and back
