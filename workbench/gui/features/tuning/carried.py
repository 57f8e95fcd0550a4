"""The bar which says that a recording was opened with the recipe of the one before."""

from PySide6.QtGui import QAction

from workbench.gui.state.document import Document
from workbench.gui.style.recipe_words import recipe_name
from workbench.gui.widgets.controls import action_button
from workbench.gui.window.messages import MessageBar


class CarriedBar(MessageBar):
    """It goes at the next change of the recipe."""

    def __init__(self, document: Document, reset: QAction) -> None:
        super().__init__(document)
        self.setAccessibleName("Carried recipe")
        self.reset = action_button(reset)
        self.row.insertWidget(1, self.reset)
        self._announced = document.recipe
        document.opened.connect(self._announce)
        document.changed.connect(self._withdraw)

    def _announce(self) -> None:
        document, carried = self._document, self._document.carried
        self._announced = document.recipe
        if carried is None or carried == document.suited_recipe:
            return
        self.reset.setVisible(not document.work.recipe_follows)
        if document.work.recipe_follows:
            # That it is cleaned already stands in the message bar.
            subject = (
                "This recording"
                if document.session.source.cleaned
                else f"This is {document.signal_kind}, so it"
            )
            opened = f"{subject} opened on “{recipe_name(document.recipe)}”."
            self.warn(f"{opened} Undo brings back your recipe ({recipe_name(carried)}).")
        else:
            self.warn(f"Your recipe from the last recording is in use: {recipe_name(carried)}.")

    def _withdraw(self) -> None:
        if self._document.recipe != self._announced:
            self.dismiss()
