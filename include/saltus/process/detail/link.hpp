#pragma once

namespace saltus::detail {

/// A member, or the head, of a circular list. A copy is in no list.
class Link {
 public:
  Link() = default;
  Link(const Link& /*other*/) noexcept {}
  Link& operator=(const Link&) = delete;

  bool is_alone() const { return next_ == this; }
  Link* next() const { return next_; }

  /// Puts `member`, which is alone, last in the list that this heads.
  void append(Link& member) {
    member.previous_ = previous_;
    member.next_ = this;
    previous_->next_ = &member;
    previous_ = &member;
  }

  /// Harmless if it is alone.
  void unlink() {
    previous_->next_ = next_;
    next_->previous_ = previous_;
    next_ = previous_ = this;
  }

  /// The first member, as a `Member`, for which `test` holds; or null.
  template <class Member, class Test>
  Member* find(Test test) const {
    for (Link* link = next_; link != this; link = link->next_) {
      if (test(static_cast<Member&>(*link))) return static_cast<Member*>(link);
    }
    return nullptr;
  }

  /// `visit` must leave the list as it is.
  template <class Member, class Visit>
  void for_each(Visit visit) const {
    for (Link* link = next_; link != this; link = link->next_) visit(static_cast<Member&>(*link));
  }

 private:
  Link* next_ = this;
  Link* previous_ = this;
};

}  // namespace saltus::detail
