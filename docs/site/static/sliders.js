// The sliders of the course. There is no kernel, so each combination of stops has a picture that `sliders.py` recorded.

for (const box of document.querySelectorAll(".mml-sliders")) {
  const { labels, pictures } = JSON.parse(box.querySelector("script").textContent);
  const sliders = [...box.querySelectorAll("input")];
  const show = () => {
    let number = 0;
    sliders.forEach((slider, k) => {
      slider.ariaValueText = slider.nextElementSibling.textContent = labels[k][slider.valueAsNumber];
      number = number * labels[k].length + slider.valueAsNumber;
    });
    box.querySelector("img").src = pictures[number];
  };
  box.addEventListener("input", show);
  show();
}
