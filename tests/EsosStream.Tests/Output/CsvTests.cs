using EsosStream.Output;

namespace EsosStream.Tests.Output;

public class CsvTests
{
    [Theory]
    [InlineData("tank-1", "tank-1")]
    [InlineData("-12.5", "-12.5")]
    [InlineData("a,\"b\"", "\"a,\"\"b\"\"\"")]
    [InlineData("=1+1", "\"'=1+1\"")]
    [InlineData("-1+A1", "\"'-1+A1\"")]
    [InlineData("+1", "\"'+1\"")]
    [InlineData(" @SUM(A1)", "\"' @SUM(A1)\"")]
    [InlineData("\tx", "\"'\tx\"")]
    [InlineData("＝1", "\"'＝1\"")]
    [InlineData("x;=1", "\"x;'=1\"")]
    public void Text_cannot_become_a_formula(string text, string cell) => Assert.Equal(cell, Csv.Text(text));
}
