from nbformat.v4 import new_code_cell, new_notebook, new_output

from wpcn_tools.site.folding import folded


def test_a_line_that_a_kernel_sent_in_two_pieces_stays_one_line():
    pieces = [("stdout", "rate"), ("stderr", "a note\n"), ("stdout", " 0.9\n")]
    outputs = [new_output("stream", name=name, text=text) for name, text in pieces]
    outputs += [new_output("display_data", {"text/plain": text}) for text in "ab"]
    (cell,) = folded(new_notebook(cells=[new_code_cell(outputs=outputs)])).cells
    texts = [output.get("text") or output.data["text/plain"] for output in cell.outputs]
    assert texts == ["rate 0.9\n", "a note\n", "a", "b"]
