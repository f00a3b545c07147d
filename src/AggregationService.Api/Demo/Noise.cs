using System.Globalization;
using System.IO.Hashing;
using System.Text;
using MathNet.Numerics.Distributions;

namespace AggregationService.Api.Demo;

/// <summary>Draws that depend on a name and a round alone, so that every replica generates the same round.</summary>
internal static class Noise
{
    public static double Gaussian(string source, long round)
    {
        var hash = XxHash3.HashToUInt64(
            Encoding.UTF8.GetBytes(string.Create(CultureInfo.InvariantCulture, $"{source}/{round}"))
        );
        return Quantile(((hash >> 32) + 0.5) / (1L << 32));
    }

    public static double Quantile(double level) => Normal.InvCDF(0, 1, level);
}
