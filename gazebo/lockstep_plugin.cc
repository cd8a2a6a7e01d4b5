// A Gazebo Classic 11 world plugin that steps only when it is given wrenches.
// src/los_formation/ros/outside/classic_bridge.py is its client, and describes the protocol.

#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <map>
#include <sstream>
#include <string>

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Link.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/World.hh>

namespace los_formation {

using ignition::math::Vector3d;

class Lockstep : public gazebo::WorldPlugin {
 public:
  ~Lockstep() override {
    if (client_ >= 0) close(client_);
    if (listener_ >= 0) close(listener_);
  }

  void Load(gazebo::physics::WorldPtr world, sdf::ElementPtr sdf) override {
    world_ = world;
    for (auto craft = sdf->GetFirstElement(); craft; craft = craft->GetNextElement()) {
      const auto name = craft->Get<std::string>("name");
      const auto model = world->ModelByName(name);
      if (!model) {
        gzerr << "the world has no model " << name << "\n";
        return;
      }
      const auto link = model->GetLink();
      link->SetLinearVel(craft->Get<Vector3d>("linear_velocity"));
      link->SetAngularVel(craft->Get<Vector3d>("angular_velocity"));
      craft_[name].link = link;
    }
    if (Listen()) {
      update_ = gazebo::event::Events::ConnectWorldUpdateBegin([this](const auto &) { Step(); });
    }
  }

 private:
  struct Craft {
    gazebo::physics::LinkPtr link;
    Vector3d force, torque;  // N and N m, body frame
  };

  bool Listen() {
    const char *chosen = std::getenv("LOS_FORMATION_GAZEBO_SOCKET");
    const std::string path = chosen ? chosen : "gazebo.socket";
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    if (path.size() >= sizeof address.sun_path) {
      gzerr << path << " is too long for a socket\n";
      return false;
    }
    path.copy(address.sun_path, path.size());
    struct stat earlier;
    if (lstat(path.c_str(), &earlier) == 0 && S_ISSOCK(earlier.st_mode)) unlink(path.c_str());
    listener_ = socket(AF_UNIX, SOCK_STREAM, 0);
    if (bind(listener_, reinterpret_cast<sockaddr *>(&address), sizeof address) != 0 ||
        listen(listener_, 1) != 0) {
      gzerr << "cannot listen on " << path << ": " << std::strerror(errno) << "\n";
      return false;
    }
    return true;
  }

  // Gazebo forgets forces after each step, so a held wrench is added again, and never adds up.
  void Step() {
    while (remaining_ <= 0 && world_->Running()) {
      if (client_ < 0 && IsReadable(listener_)) client_ = accept(listener_, nullptr, nullptr);
      if (client_ >= 0 && !(SendStates() && ReceiveWrenches())) {
        close(client_);
        client_ = -1;
      }
    }
    for (auto &[name, craft] : craft_) {
      craft.link->AddRelativeForce(craft.force);
      craft.link->AddRelativeTorque(craft.torque);
    }
    --remaining_;
    ++taken_;
  }

  // It wakes now and then, so that Gazebo can be shut down while it waits.
  bool IsReadable(int file) const {
    pollfd watched{file, POLLIN, 0};
    while (world_->Running()) {
      if (poll(&watched, 1, 100) > 0) return true;
    }
    return false;
  }

  bool SendStates() const {
    std::ostringstream line;
    line.precision(17);
    line << taken_;
    for (const auto &[name, craft] : craft_) {
      // Number by number, since the vectors' own operator rounds to six places.
      const auto pose = craft.link->WorldPose();
      const auto p = pose.Pos(), v = craft.link->WorldLinearVel(), w = craft.link->WorldAngularVel();
      const auto q = pose.Rot();
      line << ' ' << name;
      for (double number : {p.X(), p.Y(), p.Z(), q.X(), q.Y(), q.Z(), q.W(), v.X(), v.Y(), v.Z(),
                            w.X(), w.Y(), w.Z()}) {
        line << ' ' << number;
      }
    }
    const std::string text = line.str() + '\n';
    for (size_t sent = 0; sent < text.size();) {
      const ssize_t count = send(client_, text.data() + sent, text.size() - sent, MSG_NOSIGNAL);
      if (count <= 0) return false;
      sent += count;
    }
    return true;
  }

  bool ReceiveWrenches() {
    std::string text;
    while (text.empty() || text.back() != '\n') {
      char buffer[4096];
      const ssize_t count = IsReadable(client_) ? read(client_, buffer, sizeof buffer) : 0;
      if (count <= 0) return false;
      text.append(buffer, count);
    }
    std::istringstream line(text);
    long steps = 0;
    line >> steps;
    for (std::string name; line >> name;) {
      const auto craft = craft_.find(name);
      if (craft == craft_.end() || !(line >> craft->second.force >> craft->second.torque)) {
        return false;
      }
    }
    remaining_ = steps;
    return true;
  }

  gazebo::physics::WorldPtr world_;
  gazebo::event::ConnectionPtr update_;
  std::map<std::string, Craft> craft_;
  int listener_ = -1, client_ = -1;
  long taken_ = 0, remaining_ = 0;  // steps
};

GZ_REGISTER_WORLD_PLUGIN(Lockstep)

}  // namespace los_formation
