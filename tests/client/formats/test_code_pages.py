import pytest

from coincide import CoincideWarning
from coincide._input.reading.encoding import Decoder

WORDS = {
    "cp1251": ["заказ товар хлеб молоко сыр", "чай кофе", "ХЛЕБ МОЛОКО", "Яблука Груші сіль"],
    "cp932": ["注文 商品 パン 牛乳", "パン バター", "りんご みかん", "牛乳 卵 米 醤油"],
    "gbk": ["订单 商品 面包 牛奶", "苹果 香蕉", "茶 米 鱼", "啤酒 尿布 饼干"],
    "cp949": ["주문 상품 우유 빵"],
    "big5": ["訂單 商品 麵包 牛奶"],
    "cp1253": ["ψωμί γάλα τυρί"],
    "cp1255": ["לחם חלב גבינה"],
    "cp1256": ["خبز حليب جبن"],
    "cp1252": [
        "café thé",
        "Größe Süßes",
        "maçã pão ação",
        "£5 €3",
        "à é",
        "ÄÖÜ Öl",
        "it\u2019s “so”",
        "pää jäätelö",
        "°C",
    ],
    "cp1250": ["masło mąka jabłko"],
    "mac_roman": ["crème brûlée"],
}


@pytest.mark.parametrize(("encoding", "words"), [(name, words) for name in WORDS for words in WORDS[name]])
def test_a_short_file_is_read_in_its_own_alphabet(tmp_path, encoding, words):
    text = "basket;item\n" + "".join(f"{n};{word}\n" for n, word in enumerate(words.split()))
    (path := tmp_path / "short.csv").write_bytes(text.encode(encoding))
    with pytest.warns(CoincideWarning, match="--encoding"):
        assert "".join(Decoder(path, None).lines()) == text
