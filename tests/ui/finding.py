def labelled(elements, label):
    return next(element for element in elements if element.label == label)
