using AggregationService.Core.Panels.Pages;

namespace AggregationService.Core.Tests.Panels;

public class NumberPackingTests
{
    [Theory]
    [InlineData(4, new[] { 0.0, 3, -17 })]
    [InlineData(6, new[] { 10.25, -3.1, 0.07 })]
    [InlineData(9, new double[] { 0.1f, 1e20f })]
    [InlineData(5, new[] { -0.0 })]
    [InlineData(17, new[] { 1, Math.PI })]
    [InlineData(25, new[] { double.Epsilon, 1e300, 0.1 })]
    public void Numbers_take_the_room_that_they_need(int length, double[] values)
    {
        var bytes = Packed(values);

        Assert.Equal(length, bytes.Length);
        Assert.Equal(Bits(values), Bits(PageFormat.Reader(bytes).ReadPacked(values.Length)));
    }

    [Fact]
    public void Every_bit_comes_back()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 5000; trial++)
        {
            var size = Math.Pow(10, random.Next(-8, 17));
            var places = random.Next(9);
            var values = Enumerable.Range(0, random.Next(4)).Select(_ => (random.NextDouble() - 0.5) * size);
            double[] rounded = [.. values.Select(value => places == 8 ? (float)value : Math.Round(value, places))];

            Assert.Equal(Bits(rounded), Bits(PageFormat.Reader(Packed(rounded)).ReadPacked(rounded.Length)));
        }
    }

    private static byte[] Packed(double[] values) =>
        PageFormat.Bytes(values, static (writer, numbers) => writer.WritePacked(numbers));

    private static long[] Bits(double[] values) => Array.ConvertAll(values, BitConverter.DoubleToInt64Bits);
}
