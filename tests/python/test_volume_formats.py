"""One volume and its mask, as other programs write them, give one record."""

import nibabel
import numpy as np
import SimpleITK
from scipy.spatial.transform import Rotation


def test_every_format_gives_the_same_records(fuzzyfd, tmp_path):
    random = np.random.default_rng(0)
    voxels = random.normal(0, 99, (20, 30, 36)).cumsum(2).astype(np.int16)
    inside = np.pad(random.random((14, 22, 25)) > 0.2, ((2, 4), (3, 5), (4, 7))).astype(np.uint8)

    def placed(array):
        image = SimpleITK.GetImageFromArray(array)
        image.SetSpacing((0.7, 0.6, 1.3))
        image.SetOrigin((-31.5, 12.25, 80))
        image.SetDirection(Rotation.from_euler("xz", (20, 115), degrees=True).as_matrix().ravel())
        return image

    # The mask is cropped and flipped, so only its position can put it right.
    images = {"image": placed(voxels), "mask": placed(inside)[4:29, 3:25, 2:16][::-1, :, ::-1]}
    endings = ["nii.gz", "nrrd", "nhdr", "mha", "mhd"]
    for name, image in images.items():
        for ending in endings:
            SimpleITK.WriteImage(image, tmp_path / f"{name}.{ending}", ending != "mhd")
        twin = nibabel.load(tmp_path / f"{name}.nii.gz")
        nibabel.save(
            nibabel.MGHImage(np.asarray(twin.dataobj), twin.affine), tmp_path / f"{name}.mgz"
        )

    def records(image, mask):
        found = fuzzyfd.records("measure", image, "--mask", mask, "-m", "fuzzy,box,variogram")
        for record in found:
            del record["file"], record["mask_file"], record["parameters"]["mask"]
        return found

    expected = records("image.nii.gz", "mask.nii.gz")
    assert sum(expected[0]["level_counts"]) == inside.sum()
    assert "1.3 x 0.6 x 0.7 mm" in "".join(expected[1]["warnings"])
    for image in [*endings, "mgz"]:
        for mask in (image, "nrrd", "mgz"):
            assert records(f"image.{image}", f"mask.{mask}") == expected, (image, mask)
