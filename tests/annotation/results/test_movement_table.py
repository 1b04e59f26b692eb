from benchmarks.support.reviews import at_rest, review_of, times


def test_a_movement_carries_its_coding_and_the_task_that_its_middle_lies_in(tmp_path):
    with review_of(tmp_path, {"left_wrist": at_rest(times(30))}) as review:
        assert review.movements().columns[-4:].tolist() == [
            "log_dimensionless_jerk",
            "rater",
            "note",
            "task",
        ]
        review.add_label("task", 2, 10, "drink")
        review.add_label("task", 10, 20, "comb")
        for start_s in (0, 5, 9.5, 19.6):
            review.add_label("p2p_left", start_s, start_s + 1, note=f"at {start_s}")
        review.add_point("p2p_left", 7, "contact")
        review.set_attributes([review.movements().index[1]], {"grasp": "pinch"})
        rows = review.movements()
        assert rows["task"].tolist() == ["", "drink", "comb", ""]
        assert rows["note"].tolist() == ["at 0", "at 5", "at 9.5", "at 19.6"]
        assert rows["attribute.grasp"].tolist() == ["", "pinch", "", ""]
