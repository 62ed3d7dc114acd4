#pragma once

#include <map>
#include <string>
#include <vector>

#include "report/figures/panel_data.hpp"

namespace dasim {

/// Makes the lines, points and bars of a figure's panels. A case looks the same in all of them.
class CurveMaker {
 public:
  CurveMaker(const std::vector<Settings>& claims, ResultTables& tables)
      : claims_(&claims), tables_(&tables) {}

  void fill(const PanelData& data, Panel& panel);

 private:
  using Places = std::map<std::string, double>;

  [[nodiscard]] std::vector<std::string> series_columns(const PanelData& data) const;
  Series styled(const PanelData& curve, const std::string& name);
  void add_curves(const PanelData& curve, const Places& places, const std::string& name, bool alone,
                  Panel& panel);
  void add_published(const PanelData& data, const Places& places, Panel& panel) const;

  const std::vector<Settings>* claims_;
  ResultTables* tables_;
  std::vector<std::string> columns_seen_;
  std::map<std::string, std::vector<std::string>> variants_;  // The series names seen, by method.
  std::vector<std::pair<std::string, std::string>> seen_;     // Method and name, in order.
};

}  // namespace dasim
